import fs from 'node:fs'
import path from 'node:path'
import type { Run } from '../settings/run.js'
import { TcdError } from '../support/errors.js'
import { isFile, PACKAGE_ROOT, rename, withTemporaryFolder } from '../support/files.js'
import { hashFile } from '../support/hash.js'
import { withLock } from '../support/lock.js'
import { assertOnline, fetchInto, type Published } from '../toolchain/fetch.js'
import { jarOf, type JavaProgram } from '../toolchain/java-program.js'
import type { Jdk } from '../toolchain/jdk.js'
import { cacheFolder } from '../toolchain/tomcat.js'

const VERSION = '1.0.12'
const SHA_512 =
  'c3bc518b7612f810b38b06e7b9478ec52734c4b863e14aa976cb28a422293c2e2352c2d8919aa4b1acd07c1e457bc262841096110bb350d086fec5fb7c361abd'
const FILE_NAME = `jakartaee-migration-${VERSION}-shaded.jar`
const TITLE = `Apache's migration tool for Jakarta EE ${VERSION}`
const DRIVER = path.join(PACKAGE_ROOT, 'jvm/convert/Main.java')

/** Gives the class path of the migration tool and of tcd's driver for it. Both are kept in the user's cache. */
export async function prepareTool(jdk: Jdk, run: Run): Promise<string[]> {
  const folder = path.join(cacheFolder(run.settings), 'migration')
  const tool = path.join(folder, FILE_NAME)
  if (!isPinned(tool))
    await withLock(`${folder}.lock`, 'another tcd to fetch the migration tool', run, () => fetchTool(tool, run))
  const driver: JavaProgram = {
    title: `the converter for migration tool ${VERSION}`,
    location: path.join(folder, 'driver'),
    sources: [['Main.java', fs.readFileSync(DRIVER, 'utf8')]],
    libraries: [tool],
    failure: (reason) =>
      new TcdError(
        'toolchain',
        `the converter cannot be built with JDK ${jdk.version}: ${reason}`,
        'choose another JDK with java.home',
      ),
  }
  return [await jarOf(driver, jdk, run), tool]
}

const isPinned = (jar: string): boolean => isFile(jar) && hashFile(jar, 'sha512') === SHA_512

async function fetchTool(jar: string, run: Run): Promise<void> {
  if (isPinned(jar)) return
  const published: Published = {
    title: TITLE,
    coordinates: `org.apache.tomcat:jakartaee-migration:${VERSION}:jar:shaded`,
    fileName: FILE_NAME,
    address: `jakartaee-migration/v${VERSION}/binaries/${FILE_NAME}`,
    unavailable: (reason, advice) =>
      new TcdError(
        'converter-unavailable',
        `cannot fetch ${TITLE}, which convert=jakarta needs: ${reason}`,
        `${advice}, or put ${FILE_NAME} in ${path.dirname(jar)}`,
      ),
  }
  assertOnline(published, run)
  await withTemporaryFolder(async (draft) => {
    const fetched = await fetchInto(draft, published, run)
    if (!isPinned(fetched)) throw published.unavailable('the download holds something else', 'check the mirror')
    rename(fetched, jar)
  }, path.dirname(jar))
}
