// What only a project with a build tool needs, so that no other loads it.
export { buildWithTool, lastWar } from './build.js'
export { planOf } from './plan.js'
export { toolApplication, webFolderAlone } from './tool-application.js'
