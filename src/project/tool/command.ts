import path from 'node:path'
import type { Settings } from '../../settings/settings.js'
import { TcdError } from '../../support/errors.js'
import type { Module, Project } from '../model/project.js'
import { chosenModule, projectsAt } from '../model/read.js'
import { type Tool, toolOfProgram, TOOLS } from '../model/tools.js'

/** How the settings and the build files say that the WAR is to be built. */
export interface BuildCommand {
  /** The tool's name in messages. */
  name: string
  /** Only Maven's and Gradle's build files are read. */
  project?: Project
  module?: Module
  /** The user's own program, if any. */
  program?: string
  /** This is set where the program is Maven or Gradle, and so takes that tool's flags. */
  tool?: Tool
  args: string[]
  folder: string
  skipsTests: boolean
}

export function buildCommandOf(settings: Settings): BuildCommand {
  const words = settings.get('build.command')
  return words ? ownCommand(words, settings) : usualCommand(settings.get('build.tool') as Tool, settings)
}

function usualCommand(tool: Tool, settings: Settings): BuildCommand {
  const { name, buildFiles } = TOOLS[tool]
  const [project] = projectsAt(settings.basedir, tool)
  if (!project)
    throw new TcdError(
      'no-project',
      `build.tool is ${tool}, but ${settings.basedir} has no ${buildFiles[0]}`,
      'run tcd in the folder of the project, or remove build.tool',
    )
  const module = chosenModule(project, settings)
  const withTests = settings.get('build.tool.tests')
  return {
    name,
    project,
    module,
    tool,
    args: project.argumentsFor(module, withTests),
    folder: project.root,
    skipsTests: !withTests,
  }
}

function ownCommand([program = '', ...args]: string[], settings: Settings): BuildCommand {
  const { basedir } = settings
  const tool = toolOfProgram(program)
  const [project] = projectsAt(basedir, tool ?? settings.get('build.tool'))
  const name = tool ? TOOLS[tool].name : path.basename(program)
  const command = { name, program, tool, args, folder: basedir, skipsTests: false }
  const namesOtherProject = tool && args.some((word) => /^(-[fpb]|--(file|project-dir|build-file))(=|$)/.test(word))
  return project && !namesOtherProject ? { ...command, project, module: chosenModule(project, settings) } : command
}
