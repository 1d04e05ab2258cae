/** A secret from the stack file. It hides its value when printed, and has none where only the file was read. */
export class Secret {
  readonly #value: string | undefined;

  constructor(value?: string) {
    this.#value = value;
  }

  /** The clear text, which only the Pulumi program has. */
  reveal(): string | undefined {
    return this.#value;
  }

  toJSON(): string {
    return "[secret]";
  }

  toString(): string {
    return "[secret]";
  }
}
