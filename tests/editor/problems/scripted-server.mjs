// A language server that does what the files tell it to. A line with ERROR gets one. A file with CRASH ends it, one
// with MUTE gets no answer, one with TERSE gets none until it changes, and one with LATE gets an empty list first and
// its errors only once it is asked something.
let input = Buffer.alloc(0);
const late = [];

function send(message) {
  const body = JSON.stringify({ jsonrpc: "2.0", ...message });
  process.stdout.write(`Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
}

function publish(uri, text) {
  const diagnostics = text.split("\n").flatMap((code, line) => {
    const start = { line, character: 0 };
    return /ERROR|\)\(/.test(code) ? { range: { start, end: start }, message: `Wrong: ${code}` } : [];
  });
  send({ method: "textDocument/publishDiagnostics", params: { uri, diagnostics } });
}

function handle({ id, method, params }) {
  if (method === "exit") process.exit();
  if (method === "textDocument/didOpen") {
    const { uri, text } = params.textDocument;
    if (text.includes("CRASH")) process.exit(1);
    if (text.includes("LATE")) late.push([uri, text]);
    if (!/MUTE|TERSE/.test(text)) publish(uri, text.includes("LATE") ? "" : text);
  }
  const changed = params?.contentChanges?.[0].text;
  if (changed?.includes("TERSE")) publish(params.textDocument.uri, changed);
  if (id === undefined) return;
  for (const [uri, text] of late.splice(0)) publish(uri, text);
  const capabilities = { definitionProvider: true, textDocumentSync: { openClose: true, change: 1 } };
  send({ id, result: method === "initialize" ? { capabilities } : null });
}

process.stdin.on("data", (chunk) => {
  input = Buffer.concat([input, chunk]);
  for (let start = input.indexOf("\r\n\r\n") + 4; start >= 4; start = input.indexOf("\r\n\r\n") + 4) {
    const end = start + Number(/\d+/.exec(input.subarray(0, start).toString()));
    if (input.length < end) return;
    handle(JSON.parse(input.subarray(start, end).toString()));
    input = input.subarray(end);
  }
});
