import path from 'node:path'
import type { Settings } from '../../settings/settings.js'
import { TcdError } from '../../support/errors.js'
import type { Events } from '../../support/events.js'
import { isFile, textIn } from '../../support/files.js'
import { findOnPath } from '../../toolchain/programs.js'
import { type Tool, TOOLS } from '../model/tools.js'
import type { BuildCommand } from './command.js'

const onWindows = process.platform === 'win32'

/** Gives the program that the command runs: the user's own, the project's wrapper, or the installed tool. */
export function programOf(command: BuildCommand, settings: Settings, events: Events): string {
  const { program, tool, folder } = command
  const found = program ? ownProgram(program, folder, settings) : usualProgram(tool as Tool, folder, settings, events)
  if (found) return found
  const isInstallable = tool && !/[/\\]|w$/.test(program ?? '')
  throw new TcdError(
    'no-build-tool',
    program
      ? `build.command names ${program}, which was not found`
      : `${command.name} was not found, and the project has no wrapper`,
    isInstallable ? `${TOOLS[tool].install}, and put it on PATH` : `install ${program}, or correct build.command`,
  )
}

function ownProgram(program: string, folder: string, { env }: Settings): string | undefined {
  const endings = onWindows ? ['.exe', '.cmd', '.bat', ''] : ['']
  const local = endings.map((ending) => path.resolve(folder, program + ending)).find(isFile)
  return /[/\\]/.test(program) ? local : (findOnPath(program, env) ?? local)
}

function usualProgram(tool: Tool, folder: string, { env }: Settings, events: Events): string | undefined {
  const { wrapper, program } = TOOLS[tool]
  const script = path.join(folder, onWindows ? wrapper.windows : wrapper.posix)
  const installed = findOnPath(program, env)
  if (!isFile(script)) return installed
  const text = textIn(script)
  // Ignore files often keep a wrapper's jar out of the repository.
  const lacking = wrapper.needs.find((name) => text.includes(path.basename(name)) && !isFile(path.join(folder, name)))
  const fault = (lacking && `lacks ${lacking}`) ?? (!onWindows && /^#!.*\r\n/.test(text) && 'has Windows line ends')
  if (!fault) return script
  if (installed) events.warn(`${path.basename(script)} ${fault}, so the installed ${program} runs in its place`)
  return installed
}
