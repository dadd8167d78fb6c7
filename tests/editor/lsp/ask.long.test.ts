import { test } from "vitest";
import { goOn, viewReview } from "../changes/view.ts";

/** A linter that knows nothing attaches first. The other server's hover is `_G.hover`. */
const SERVERS = `
  vim.api.nvim_create_autocmd("FileType", { pattern = "text", callback = function(event)
    for _, name in ipairs({ "linter", "types" }) do
      vim.lsp.start({ name = name, cmd = function()
        return {
          request = function(method, _, reply)
            local capabilities = { capabilities = { hoverProvider = true } }
            local answer = method == "initialize" and capabilities or name == "types" and _G.hover or nil
            vim.schedule(function() reply(nil, answer) end)
            return true, 1
          end,
          notify = function() return true end, is_closing = function() return false end, terminate = function() end,
        }
      end }, { bufnr = event.buf })
    end
  end })`;

test("K asks every server of the file, and an empty hover gives a short notice", async () => {
  const { editor } = await viewReview();
  await editor.lua(SERVERS);
  await goOn(editor, "other number 40 changed");
  for (const empty of ['""', "{}", '{ kind = "markdown", value = " " }']) {
    await editor.lua(`_G.hover = { contents = ${empty} }`);
    await editor.keys("K");
    await editor.says("The language server knows nothing here.");
  }
  await editor.lua(`_G.hover = { contents = "A number" }`);
  await editor.keys("K");
  await editor.sees("A number");
});
