// The inverse of packing.py.

async function unpackBytes(text) {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = characters.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

async function unpack({ planes, step, differences }) {
  const shuffled = await unpackBytes(planes);
  const count = shuffled.length / 8;
  const bytes = new Uint8Array(shuffled.length);
  for (let plane = 0; plane < 8; plane++) {
    for (let i = 0; i < count; i++) bytes[8 * i + plane] = shuffled[plane * count + i];
  }
  const values = new Float64Array(bytes.buffer);
  for (let order = 0; order < differences; order++) {
    for (let i = 1; i < count; i++) values[i] += values[i - 1];
  }
  return values.map((value) => value * step);
}

// Takes [name, packed] pairs, and keeps their order.
async function unpackNamed(pairs) {
  return new Map(await Promise.all(pairs.map(async ([name, packed]) => [name, await unpack(packed)])));
}
