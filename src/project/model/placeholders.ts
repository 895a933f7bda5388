/** Properties may refer to each other in a circle. */
const MOST_NESTED = 8

/** Fills each `${name}` that has a value, as Maven, Ant and NetBeans do. */
export const fillPlaceholders = (text: string, valueOf: (name: string) => string | undefined, depth = 0): string =>
  text.replace(/\$\{([^}]+)\}/g, (whole, name: string) => {
    const value = depth < MOST_NESTED ? valueOf(name) : undefined
    return value === undefined ? whole : fillPlaceholders(value, valueOf, depth + 1)
  })
