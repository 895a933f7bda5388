import path from 'node:path'
import { descendants, type Element, select, textOf } from '../../formats/xml.js'
import { contains, relativePath } from '../../support/files.js'
import { foldersUp } from './paths.js'
import { Pom, pomAt } from './pom.js'
import type { Module, Project } from './project.js'

export function readMaven(folder: string): Project | undefined {
  const own = pomAt(folder)
  if (!own) return undefined
  const poms = reactorAround(own)
  const root = poms[0]?.folder ?? folder
  const modules = poms.map(describe)
  const buildFiles = new Map(poms.flatMap(({ lineage }) => lineage.map(({ file, text }) => [file, text] as const)))
  // A module may need the test classes of another.
  const sharesTests = [...buildFiles.values()].some((text) => /test-jar|<classifier>\s*tests/.test(text))
  return {
    tool: 'maven',
    root,
    modules,
    buildFiles,
    isOwnJar: (name) => poms.some(({ artifactId }) => name.startsWith(`${artifactId}-`)),
    argumentsFor: (module, withTests) => [
      '--batch-mode',
      ...(module && modules.length > 1 ? ['-pl', relativePath(root, module.folder) || '.', '-am'] : []),
      ...(withTests ? [] : ['-DskipTests', ...(sharesTests ? [] : ['-Dmaven.test.skip=true'])]),
      'package',
    ],
  }
}

/** Gives the POMs of the widest build that has this one among its modules, the root's first. */
function reactorAround(file: string): Pom[] {
  const reactorOf = (top: string): Pom[] => {
    const found = new Map([[top, new Pom(top)]])
    for (const pom of found.values())
      for (const each of pom.moduleFiles) if (!found.has(each)) found.set(each, new Pom(each))
    return [...found.values()]
  }
  const above = foldersUp(path.dirname(file)).flatMap((folder) => pomAt(folder) ?? [])
  for (const top of above.reverse()) {
    const poms = reactorOf(top)
    if (poms.some((pom) => pom.file === file)) return poms
  }
  return []
}

const pluginsOf = (pom: Pom): Element[] => pom.all('build/plugins/plugin')

function describe(pom: Pom): Module {
  const warPlugins = [...pluginsOf(pom), ...pom.all('build/pluginManagement/plugins/plugin')].filter(
    (plugin) => textOf(plugin, 'artifactId') === 'maven-war-plugin',
  )
  const option = (name: string): Element[] => select(warPlugins, `configuration/${name}`)
  const added = option('webResources/resource').filter((resource) => !textOf(resource, 'targetPath'))
  const folders = (elements: Element[]): string[] => elements.map(({ text }) => pom.pathOf(text))
  const output = pom.pathOf('${project.build.directory}')
  const classes = pom.pathOf(pom.all('build/outputDirectory')[0]?.text ?? '${project.build.directory}/classes')
  const copyTargets = pluginsOf(pom)
    .filter((plugin) => textOf(plugin, 'artifactId') === 'maven-resources-plugin')
    .flatMap(descendants)
    .filter(({ name }) => name === 'outputDirectory')
  return {
    folder: pom.folder,
    isWar: pom.packaging === 'war',
    output,
    classes,
    copyFolders: folders([...option('webappDirectory'), ...copyTargets]),
    webFolders: [
      ...folders(select(added, 'directory')),
      pom.pathOf(option('warSourceDirectory')[0]?.text ?? 'src/main/webapp'),
    ].filter((folder) => folder !== output && !contains(classes, folder)),
    resourceFolders: [...folders(pom.all('build/resources/resource/directory')), pom.pathOf('src/main/resources')],
    fillsPlaceholders: [...option('webResources/resource/filtering'), ...option('filteringDeploymentDescriptors')].some(
      ({ text }) => text !== 'false',
    ),
  }
}
