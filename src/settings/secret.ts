const HIDDEN = '********'

/** A password that prints as stars, in text and in JSON, unless it is asked for by name. */
export class Secret {
  readonly #value: string

  constructor(value: string) {
    this.#value = value
  }

  reveal(): string {
    return this.#value
  }

  /** For text from elsewhere, which might echo the secret. */
  hideIn(text: string): string {
    return this.#value ? text.replaceAll(this.#value, HIDDEN) : text
  }

  toString(): string {
    return HIDDEN
  }

  toJSON(): string {
    return HIDDEN
  }
}

export const hideUserInfo = (addresses: string): string =>
  addresses.replace(/(^|,\s*)(\w+:\/\/)?(?:(?!,\s*\w+:\/\/).)*@/g, `$1$2${HIDDEN}@`)

/** The header for credentials that stand in an address itself. */
export function authorizationIn(address: string): { authorization?: string } {
  const { username, password } = new URL(address)
  return username
    ? { authorization: `Basic ${Buffer.from(decodeURIComponent(`${username}:${password}`)).toString('base64')}` }
    : {}
}
