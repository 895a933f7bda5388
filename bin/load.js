// Runs the bundle from the code that V8 compiled when tcd was built. Another Node compiles it anew, and starts later.
import { createRequire } from 'node:module'

// Importing one of Node's modules evaluates all its exports, and requiring it does not.
const require = createRequire(import.meta.url)
const [fs, { Script }] = [require('node:fs'), require('node:vm')]

const bundle = new URL('../dist/tcd.js', import.meta.url)
export const CODE_CACHE = new URL(`../dist/node-${process.versions.node}-${process.arch}.cache`, import.meta.url)

export const script = new Script(
  `(function (module, require, moduleUrl, loadJs) {${fs.readFileSync(bundle, 'latin1')}\n})`,
  {
    filename: bundle.href,
    cachedData: fs.existsSync(CODE_CACHE) ? fs.readFileSync(CODE_CACHE) : undefined,
  },
)

const modules = {}
// The bundle takes itself for lib/support/files.js, which finds the package's root from its own place.
script.runInThisContext()(
  modules,
  require,
  new URL('../lib/support/files.js', import.meta.url).href,
  (url) => import(url),
)

export const load = (name) => modules.exports[name]()
