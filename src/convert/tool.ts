import fs from 'node:fs'
import path from 'node:path'
import { TcdError } from '../support/errors.js'
import { isFile, PACKAGE_ROOT, withTemporaryFolder } from '../support/files.js'
import { hashFile, keyOf } from '../support/hash.js'
import { withLock } from '../support/lock.js'
import type { Run } from '../settings/run.js'
import { fetchInto, type Published } from '../toolchain/fetch.js'
import { type Jdk, jdkProgram, jvmEnvironment, reasonIn } from '../toolchain/jdk.js'
import { runProgram } from '../toolchain/programs.js'
import { cacheFolder } from '../toolchain/tomcat.js'

const VERSION = '1.0.12'
const SHA_512 =
  'c3bc518b7612f810b38b06e7b9478ec52734c4b863e14aa976cb28a422293c2e2352c2d8919aa4b1acd07c1e457bc262841096110bb350d086fec5fb7c361abd'
const FILE_NAME = `jakartaee-migration-${VERSION}-shaded.jar`
const TITLE = `Apache's migration tool for Jakarta EE ${VERSION}`
const DRIVER = path.join(PACKAGE_ROOT, 'jvm/convert/Main.java')

/** The class path of the migration tool and of tcd's driver for it. Both are made once, in the user's cache. */
export async function prepareTool(jdk: Jdk, run: Run): Promise<string> {
  const { settings, events, signal } = run
  const folder = path.join(cacheFolder(settings), 'migration')
  const jar = path.join(folder, FILE_NAME)
  const driver = path.join(folder, keyOf(VERSION, jdk.identity, hashFile(DRIVER)).slice(0, 16))
  const [main, checksum] = [path.join(driver, 'tcd/convert/Main.class'), path.join(driver, 'checksum')]
  const isCompiled = (): boolean =>
    isFile(main) && isFile(checksum) && fs.readFileSync(checksum, 'utf8') === hashFile(main)
  const prepare = async (): Promise<void> => {
    if (!isPinned(jar)) await fetchTool(jar, run)
    if (isCompiled()) return
    await compileDriver(driver, jar, jdk, signal)
    fs.writeFileSync(checksum, hashFile(main))
  }
  const waiting = (): void => events.step('Waiting for another tcd to prepare the migration tool')
  if (!isPinned(jar) || !isCompiled()) await withLock(`${folder}.lock`, waiting, prepare, signal)
  return [driver, jar].join(path.delimiter)
}

const isPinned = (jar: string): boolean => isFile(jar) && hashFile(jar, 'sha512') === SHA_512

async function fetchTool(jar: string, run: Run): Promise<void> {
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
  if (run.settings.get('offline'))
    throw published.unavailable('it is not in the cache, and tcd is offline', 'run once without --offline')
  await withTemporaryFolder(async (draft) => {
    const fetched = await fetchInto(draft, published, run)
    if (!isPinned(fetched)) throw published.unavailable('the download holds something else', 'check the mirror')
    fs.renameSync(fetched, jar)
  }, path.dirname(jar))
}

async function compileDriver(output: string, jar: string, jdk: Jdk, signal?: AbortSignal): Promise<void> {
  fs.mkdirSync(output, { recursive: true })
  const options = ['-J-XX:TieredStopAtLevel=1', '-nowarn', '-proc:none', '-cp', jar, '-d', output, DRIVER]
  const result = await runProgram(jdkProgram(jdk.home, 'javac'), options, { env: jvmEnvironment(process.env), signal })
  if (result.ok) return
  const message = `the converter cannot be built with JDK ${jdk.version}: ${reasonIn(result.output)}`
  throw new TcdError('toolchain', message, 'choose another JDK with java.home')
}
