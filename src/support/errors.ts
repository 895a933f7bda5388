import { type ErrorCode, type ErrorKind, ERRORS } from './error-codes.js'

/** A failure that the user can act on. It is shown without a stack trace. */
export class TcdError extends Error {
  /** Fields that join the JSON output, such as the state of each server. */
  details: object = {}

  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly hint?: string,
  ) {
    super(message)
  }

  get kind(): ErrorKind {
    return ERRORS[this.code][0]
  }

  is(...codes: ErrorCode[]): boolean {
    return codes.includes(this.code)
  }

  withDetails(details: object): this {
    this.details = { ...this.details, ...details }
    return this
  }

  withStackOf(cause: unknown): this {
    if (cause instanceof Error) this.stack = cause.stack
    return this
  }

  reworded(words: Partial<Pick<TcdError, 'code' | 'message' | 'hint'>>): TcdError {
    const { code = this.code, message = this.message, hint = this.hint } = words
    return new TcdError(code, message, hint).withDetails(this.details).withStackOf(this)
  }
}

export const hasCode = (error: unknown, ...codes: ErrorCode[]): error is TcdError =>
  error instanceof TcdError && error.is(...codes)

export const interruption = (hint?: string): TcdError => new TcdError('interrupted', 'interrupted', hint)

export const badSetting = (message: string, hint: string): TcdError => new TcdError('bad-setting', message, hint)

export const errorCode = (error: unknown): string | undefined => (error as NodeJS.ErrnoException | undefined)?.code

const FILE_SYSTEM_HINTS: Record<string, string> = {
  ENOSPC: 'the disk is full: free some space and run the command again',
  EDQUOT: 'the disk quota is used up: free some space and run the command again',
  EFBIG: 'the file is larger than this system allows: raise the limit or use another disk',
  EACCES: 'check the permissions of that path',
  EPERM: 'check the permissions of that path, and that no other program holds it open',
  EBUSY: 'close the program that holds that path open',
  EROFS: 'the file system is read-only: choose another folder',
  ENOENT: 'check that the path exists',
  ENOTDIR: 'a file stands where a folder is needed: move it or choose another path',
  EEXIST: 'a file stands where a folder is needed: move it or choose another path',
  EISDIR: 'a folder stands where a file is needed: move it or choose another path',
  ENAMETOOLONG: 'choose a shorter path',
}

export function asTcdError(error: unknown): TcdError {
  if (error instanceof TcdError) return error
  if (error instanceof Error && error.name === 'AbortError') return interruption()
  const message = error instanceof Error ? error.message : String(error)
  const hint = FILE_SYSTEM_HINTS[errorCode(error) ?? '']
  if (hint) return new TcdError('file-system', message, hint)
  const advice = 'this looks like a fault in tcd: report it with the output of --verbose'
  return new TcdError('unexpected', message, advice).withStackOf(error)
}

/** Gives undefined in place of any error, for work whose failure needs no explanation. */
export function attempt<T>(work: () => T): T | undefined {
  try {
    return work()
  } catch {
    return undefined
  }
}

export const succeeds = (work: () => unknown): boolean => attempt(() => [work()]) !== undefined
