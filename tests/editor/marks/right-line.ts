export const onLine20 = ({ pr }) => pr.addThread({ path: "a.txt", line: 20, body: "?" });
