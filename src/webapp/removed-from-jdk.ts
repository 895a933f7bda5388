/** The packages whose use the checks look for in class files. Names have slashes, as they do there. */

export const WEB_API = /(javax|jakarta)\/(?:servlet|websocket|el)\//g

/** The names that convert=jakarta changes: those of the migration tool's profile for Tomcat, with dots or slashes. */
export const CONVERTED =
  /javax[./](?:annotation[./](?:Generated|ManagedBean|PostConstruct|PreDestroy|Priority|Resource|security[./]|sql[./])|ejb|el|mail|persistence|security[./]auth[./]message|servlet|transaction(?![./]xa)|websocket)/

export interface Departure {
  /** Matches the start of a class's name. */
  classes: RegExp
  /** The first Java without them. */
  java: number
  /** What to write in their place. */
  replacement?: string
  /** The library that has them now. */
  library?: string
  /** True for what Tomcat 9 brings itself. */
  isInJavaxTomcat?: boolean
}

const JAXB = 'jakarta.xml.bind:jakarta.xml.bind-api 2.3 and org.glassfish.jaxb:jaxb-runtime 2.3'
const JAX_WS = 'com.sun.xml.ws:jaxws-rt 2.3'

/** What left the JDK. */
export const DEPARTURES: Departure[] = [
  { classes: /^javax\/xml\/bind\//, java: 11, library: JAXB },
  { classes: /^javax\/activation\//, java: 11, library: 'com.sun.activation:jakarta.activation 1.2' },
  { classes: /^javax\/(xml\/ws|jws)\//, java: 11, library: JAX_WS },
  { classes: /^javax\/xml\/soap\//, java: 11, library: 'com.sun.xml.messaging.saaj:saaj-impl 1.5' },
  {
    classes: /^javax\/annotation\/(Generated|PostConstruct|PreDestroy|Resources?)\b/,
    java: 11,
    replacement: 'use jakarta.annotation',
    library: 'javax.annotation:javax.annotation-api 1.3',
    isInJavaxTomcat: true,
  },
  {
    classes: /^javax\/transaction\/(InvalidTransaction|TransactionRequired|TransactionRolledback)Exception/,
    java: 11,
    library: 'javax.transaction:javax.transaction-api 1.3',
  },
  {
    classes: /^(org\/omg|com\/sun\/corba\/se|javax\/activity|javax\/rmi(?!\/ssl))\//,
    java: 11,
    library: 'org.glassfish.corba:glassfish-corba-orb 4.2',
  },
  { classes: /^(com\/sun\/)?javafx\/(?!util\/Pair\b)/, java: 11, library: 'the modules of org.openjfx' },
  {
    classes: /^javafx\/util\/Pair\b/,
    java: 11,
    replacement: 'use java.util.AbstractMap.SimpleEntry',
    library: 'org.openjfx:javafx-base',
  },
  { classes: /^com\/sun\/xml\/internal\/(bind|txw2)\//, java: 11, replacement: `use com.sun.xml.bind, from ${JAXB}` },
  {
    classes: /^com\/sun\/xml\/internal\/(ws|messaging)\//,
    java: 11,
    replacement: `use com.sun.xml.ws or com.sun.xml.messaging, from ${JAX_WS}`,
  },
  {
    classes: /^com\/sun\/istack\/internal\//,
    java: 11,
    replacement: 'use com.sun.istack, from com.sun.istack:istack-commons-runtime',
  },
  {
    classes: /^(com\/sun\/deploy|sun\/plugin2?)\//,
    java: 11,
    replacement: 'it was a part of Web Start and applets: use a class of java.*, or remove the import if it is unused',
  },
  { classes: /^sun\/jdbc\/odbc\//, java: 8, replacement: "use the database's own JDBC driver" },
  { classes: /^sun\/org\/mozilla\//, java: 8, replacement: 'use org.mozilla.javascript, from org.mozilla:rhino' },
  { classes: /^sun\/misc\/BASE64(En|De)coder/, java: 9, replacement: 'use java.util.Base64' },
  { classes: /^sun\/misc\/Service\b/, java: 9, replacement: 'use java.util.ServiceLoader' },
  { classes: /^sun\/misc\/Cleaner\b/, java: 9, replacement: 'use java.lang.ref.Cleaner' },
  { classes: /^sun\/audio\//, java: 9, replacement: 'use javax.sound.sampled' },
  { classes: /^com\/sun\/image\/codec\//, java: 9, replacement: 'use javax.imageio.ImageIO' },
  { classes: /^sun\/reflect\/Reflection\b/, java: 11, replacement: 'use java.lang.StackWalker' },
  { classes: /^com\/sun\/net\/ssl\//, java: 13, replacement: 'use javax.net.ssl' },
  { classes: /^java\/security\/acl\//, java: 14, replacement: 'use java.security.Principal and a set of your own' },
  {
    classes: /^java\/util\/jar\/Pack200\b/,
    java: 14,
    replacement: 'use the Pack200 of org.apache.commons:commons-compress',
  },
  {
    classes: /^jdk\/nashorn\//,
    java: 15,
    replacement: 'use org.openjdk.nashorn, from org.openjdk.nashorn:nashorn-core',
  },
  { classes: /^java\/rmi\/activation\//, java: 17, replacement: 'export the object with UnicastRemoteObject' },
]

const DEPARTED = new RegExp(DEPARTURES.map(({ classes }) => classes.source).join('|'))

export const departureOf = (name: string): Departure | undefined =>
  DEPARTED.test(name) ? DEPARTURES.find(({ classes }) => classes.test(name)) : undefined

/** Matches a name in any of these packages, anywhere in a text. */
export const SOUGHT = new RegExp([WEB_API, ...DEPARTURES.map(({ classes }) => classes)].map(unanchored).join('|'))

function unanchored({ source }: RegExp): string {
  return source.replace(/^\^/, '')
}

/**
 * Each finds a few of the names fast, by a letter that is rare in class files, and says how far into the name it lies.
 * A pass over all of a jar's classes is dear, so the rarest departures are found only in the application's own.
 */
const NEEDLES = [
  [Buffer.from('x/'), 'java'.length],
  [Buffer.from('karta/'), 'ja'.length],
  [Buffer.from('BASE64'), 'sun/misc/'.length],
  [Buffer.from('JPEG'), 'com/sun/image/codec/jpeg/'.length],
] as const
const SOUGHT_HERE = new RegExp(SOUGHT.source, 'y')
const LONGEST = 64

/** Where class files name a package that is sought. */
export function soughtIn(classFiles: Buffer): number[] {
  const positions: number[] = []
  for (const [needle, before] of NEEDLES) {
    for (let at = before; (at = classFiles.indexOf(needle, at + 1)) > 0;) {
      SOUGHT_HERE.lastIndex = 0
      if (SOUGHT_HERE.test(classFiles.toString('latin1', at - before, at + LONGEST))) positions.push(at)
    }
  }
  return positions
}
