import { checkApplication } from '../../src/checks/index.js'
import { readApplication } from '../../src/webapp/application.js'
import { readTree } from '../../src/webapp/tree.js'
import { settingsIn, temporaryFolder, writeFiles } from './project.js'

/** The findings of the checks alone, with no process started. */
export async function checked(files, target = {}) {
  const folder = writeFiles(temporaryFolder(), files)
  const application = readApplication(await readTree(folder, settingsIn(folder)))
  return checkApplication(application, { line: '9.0', builder: 'tcd', provided: [], providedPackages: [], ...target })
}
