import type { Zip } from '../formats/zip.js'
import { API_OR_REMOVED } from './class-search.js'

/** What the OSGi headers of a jar's manifest say of its classes. Packages have slashes. */
interface OsgiHeaders {
  /** The packages that it can do without. */
  optional: string[]
  /** Its own packages that use no web API and nothing that left the JDK. */
  portable: Set<string>
}

export function osgiHeadersOf(jar: Zip): OsgiHeaders {
  const manifest = String(jar.readNamed('META-INF/MANIFEST.MF') ?? '').replace(/\r?\n /g, '')
  const header = (name: string): string => new RegExp(`^${name}: (.*)`, 'm').exec(manifest)?.[1] ?? ''
  const clauses = (name: string): string[] =>
    header(name)
      .replaceAll('"optional"', 'optional')
      .replace(/"[^"]*"/g, '')
      .replaceAll('.', '/')
      .split(',')
  const packagesOf = (clause: string): string[] =>
    clause
      .split(';')
      .filter((part) => !part.includes('='))
      .map((name) => name.trim())
  const imports = clauses('Import-Package')
  // Only a tool that read the classes lists all that they import.
  const isComputed = header('Tool').startsWith('Bnd') || header('Export-Package').includes('uses:=')
  const hasOtherWays = /^(Require-OsgiHeaders|DynamicImport-Package|Fragment-Host):/m.test(manifest)
  const isPortable =
    isComputed && !hasOtherWays && !imports.flatMap(packagesOf).some((name) => API_OR_REMOVED.test(`${name}/`))
  return {
    optional: imports.filter((clause) => /resolution:=\s*optional/.test(clause)).flatMap(packagesOf),
    portable: new Set(isPortable ? clauses('Export-Package').flatMap(packagesOf) : []),
  }
}
