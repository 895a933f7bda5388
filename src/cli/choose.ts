import { printable } from '../support/text.js'

/** Has the user pick by number or name. There is no answer without a terminal, or for any other input. */
export async function chooseOnTerminal(
  question: string,
  choices: string[],
  signal: AbortSignal,
): Promise<string | undefined> {
  if (choices.length === 0 || !process.stdin.isTTY || !process.stderr.isTTY || process.env.CI) return undefined
  const { createInterface } = await import('node:readline')
  process.stderr.write(
    printable(`${choices.map((choice, index) => `  ${index + 1}  ${choice}\n`).join('')}${question} `),
  )
  for await (const line of createInterface({ input: process.stdin, signal })) {
    process.stdin.pause()
    return choices.find((choice, index) => [choice, `${index + 1}`].includes(line.trim()))
  }
  signal.throwIfAborted()
  return undefined
}
