import { created, found, validationFailed } from "./reply.ts";

const MIB = 2 ** 20;
const TYPES = {
  png: "image/png",
  jpg: "image/jpeg",
  jpeg: "image/jpeg",
  gif: "image/gif",
  webp: "image/webp",
  svg: "image/svg+xml",
  mp4: "video/mp4",
  mov: "video/quicktime",
  webm: "video/webm",
};

export const uploadRoutes = {
  "POST /user-attachments/assets"({ github, viewer, limits, url, bytes }) {
    const { name = "", content_type: contentType, repository_id: id } = Object.fromEntries(url.searchParams);
    const repo = github.registry.find(Number(id), viewer);
    found(repo?.__typename === "Repository" && repo.canPush(viewer) && limits.write);
    if (!contentType || TYPES[name.split(".").at(-1).toLowerCase()] !== contentType) {
      return validationFailed("content_type", "content_type is not allowed, or does not match the file's extension");
    }
    const limit = (contentType.startsWith("video/") ? 100 : 10) * MIB;
    if (bytes.length === 0 || bytes.length > limit) return validationFailed("size", "size is not in the allowed range");
    const uuid = `00000000-0000-4000-8000-${String(github.uploads.length + 1).padStart(12, "0")}`;
    const assetUrl = `${github.url}/user-attachments/assets/${uuid}`;
    github.uploads.push({ name, contentType, bytes, login: viewer, repository: repo.nameWithOwner, url: assetUrl });
    return created({ url: assetUrl });
  },
};
