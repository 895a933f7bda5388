export const HIDDEN = '********'

// jvm/witness/Secrets.java has the same patterns.
const NAME =
  /(?:passw|pwd|passphrase|secret|token|credential|authorization|(?:api|access|private|account|signing|encryption)[_.-]?key|(?:store|key|db|[_.-]|\b)pass(?![a-z]))/i
const NAMED_VALUE = new RegExp(
  String.raw`(${NAME.source}[\w.-]{0,60}(?:["'\]]?[ \t]*[=:>][ \t]*| (?=["'[])))(?:"[^"\n]*"|'[^'\n]*'|\{[^}\n]*\}|(?:Bearer |Basic )?\S+)`,
  'gi',
)

export const isSecretName = (name: string): boolean => NAME.test(name)

/** Masks what looks like a secret in text from a server: a value after such a name, and credentials in an address. */
export const hideSecrets = (text: string): string =>
  text
    .replace(/(\w:\/\/)(?:[^\s/@]*:\S*|[^\s/@]+)@/g, `$1${HIDDEN}@`)
    .replace(/(:\w+\/|\w:)[^\s/:@]+@/g, `$1${HIDDEN}@`)
    .replace(NAMED_VALUE, `$1${HIDDEN}`)

/** A password that prints as stars, in text and in JSON, unless it is asked for by name. */
export class Secret {
  readonly #value: string

  constructor(value: string) {
    this.#value = value
  }

  reveal(): string {
    return this.#value
  }

  /** Text from elsewhere might echo the secret. */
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

/** Gives the header for credentials that stand in an address itself. */
export function authorizationIn(address: string): { authorization?: string } {
  const { username, password } = new URL(address)
  return username
    ? { authorization: `Basic ${Buffer.from(decodeURIComponent(`${username}:${password}`)).toString('base64')}` }
    : {}
}
