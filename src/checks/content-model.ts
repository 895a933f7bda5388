/** A content model in the notation of DTDs, such as `(name,(class|file)?,param*)`. */
export class ContentModel {
  /** The elements that may appear, in the model's order. */
  readonly names: string[]
  readonly #root: Particle

  constructor(notation: string) {
    this.names = [...new Set(notation.match(/[\w-]+/g))]
    this.#root = parse(notation.match(/[\w-]+|[^\w-]/g) ?? [])
  }

  accepts(children: string[]): boolean {
    return ends(this.#root, children, new Set([0])).has(children.length)
  }

  bounds(name: string, particle = this.#root): { min: number; max: number } {
    const parts = particle.parts.map((part) => this.bounds(name, part))
    const own = particle.name === name ? 1 : 0
    const [mins, maxes] = [parts.map(({ min }) => min), parts.map(({ max }) => max)]
    const sum = (amounts: number[]): number => amounts.reduce((total, amount) => total + amount, own)
    const [min, max] = particle.isChoice ? [Math.min(...mins), Math.max(...maxes)] : [sum(mins), sum(maxes)]
    return { min: particle.isOptional ? 0 : min, max: particle.repeats && max > 0 ? Infinity : max }
  }
}

interface Particle {
  name?: string
  parts: Particle[]
  isChoice: boolean
  isOptional: boolean
  repeats: boolean
}

function parse(tokens: string[]): Particle {
  const first = tokens.shift()
  const parts: Particle[] = []
  let isChoice = false
  for (let separator = first; separator === '(' || separator === ',' || separator === '|'; separator = tokens.shift()) {
    isChoice ||= separator === '|'
    parts.push(parse(tokens))
  }
  const suffix = /[?*+]/.test(tokens[0] ?? '') ? tokens.shift() : ''
  return {
    name: first === '(' ? undefined : first,
    parts,
    isChoice,
    isOptional: suffix === '?' || suffix === '*',
    repeats: suffix === '*' || suffix === '+',
  }
}

/** Tells where in `children` a match of the particle can end. Sets of positions keep this free of backtracking. */
function ends(particle: Particle, children: string[], starts: Set<number>): Set<number> {
  const step = (from: Set<number>): Set<number> => {
    if (particle.name) return new Set([...from].filter((at) => children[at] === particle.name).map((at) => at + 1))
    if (particle.isChoice) return new Set(particle.parts.flatMap((part) => [...ends(part, children, from)]))
    return particle.parts.reduce((reached, part) => ends(part, children, reached), from)
  }
  const reached = new Set(particle.isOptional ? starts : [])
  for (let front = starts; front.size > 0;) {
    const fresh = [...step(front)].filter((at) => !reached.has(at))
    for (const at of fresh) reached.add(at)
    front = new Set(particle.repeats ? fresh : [])
  }
  return reached
}
