/**
 * A standard response whose body is already here. Most are read in one piece, which needs none of the streams and
 * copies that a response is usually made of. The others get those when they ask.
 */
export class WholeResponse extends Response {
  readonly #bytes: Uint8Array<ArrayBuffer>;
  #taken = false;
  #streamed?: Response;

  /** `bytes` must fill its buffer, which is handed on. */
  constructor(bytes: Uint8Array<ArrayBuffer>, init: ResponseInit) {
    super(null, init);
    this.#bytes = bytes;
  }

  override get body(): Response["body"] {
    return this.#usual().body;
  }

  override get bodyUsed(): boolean {
    return this.#streamed?.bodyUsed ?? this.#taken;
  }

  override async arrayBuffer(): Promise<ArrayBuffer> {
    if (this.#streamed || this.#taken) return this.#usual().arrayBuffer();
    this.#taken = true;
    return this.#bytes.buffer;
  }

  override async bytes(): Promise<Uint8Array<ArrayBuffer>> {
    return new Uint8Array(await this.arrayBuffer());
  }

  override async text(): Promise<string> {
    return new TextDecoder().decode(await this.arrayBuffer());
  }

  override async json(): Promise<unknown> {
    return JSON.parse(await this.text());
  }

  override blob(): Promise<Blob> {
    return this.#usual().blob();
  }

  override formData(): Promise<FormData> {
    return this.#usual().formData();
  }

  override clone(): Response {
    return this.#usual().clone();
  }

  #usual(): Response {
    if (this.#streamed) return this.#streamed;
    this.#streamed = new Response(this.#taken ? "" : this.#bytes, this);
    if (this.#taken) void this.#streamed.text();
    return this.#streamed;
  }
}
