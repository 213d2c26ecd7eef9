export interface EncodedForm {
  type: string;
  length: number;
  chunks: AsyncIterable<Uint8Array>;
}

/** A form with files as the bytes of a request's body. The files are read only as those are taken. */
export async function encodeForm(form: Iterable<[string, string | File]>): Promise<EncodedForm> {
  const [whole, hollow] = [new FormData(), new FormData()];
  let fileBytes = 0;
  for (const [name, value] of form) {
    whole.append(name, value);
    hollow.append(name, typeof value === "string" ? value : new File([], value.name, { type: value.type }));
    if (typeof value !== "string") fileBytes += value.size;
  }
  // Servers need the length first, and a `Response` does not tell it. All its boundaries are equally long.
  const length = (await new Response(hollow).arrayBuffer()).byteLength + fileBytes;
  const { headers, body } = new Response(whole);
  return { type: headers.get("content-type") ?? "", length, chunks: body as AsyncIterable<Uint8Array> };
}
