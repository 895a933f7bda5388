export type Matcher = (name: string) => boolean

/** Matches names in the WAR. A glob without a slash matches at any depth, and a folder's glob matches all below it. */
export async function matcherOf(globs: string[]): Promise<Matcher> {
  if (globs.length === 0) return () => false
  const { default: picomatch } = await import('picomatch')
  const patterns = globs.flatMap((glob) => {
    const bare = glob.replace(/\/$/, '')
    const anchored = bare.includes('/') ? bare.replace(/^\.?\//, '') : `**/${bare}`
    return [anchored, `${anchored}/**`]
  })
  return picomatch(patterns, { dot: true })
}
