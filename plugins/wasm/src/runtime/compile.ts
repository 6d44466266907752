// The module travels inside this JavaScript. So there is no file for a bundler to lose, and no request for a policy to
// forbid. It is compressed first: Base64 of plain WebAssembly would be a third larger on the wire.

function unpack(): Promise<ArrayBuffer> {
  const text = atob(PACKED_MODULE);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = text.charCodeAt(i);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).arrayBuffer();
}

let compiled: Promise<WebAssembly.Module> | undefined;

export function compile(): Promise<WebAssembly.Module> {
  return (compiled ??= unpack().then((bytes) => WebAssembly.compile(bytes)));
}
