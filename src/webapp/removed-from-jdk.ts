/** Classes that left the JDK. Their names have slashes, as in a class file. */
export interface JdkRemoval {
  /** Matches the start of a class's name. */
  classes: RegExp
  /** The first Java without them. */
  java: number
  /** What to write in their place. */
  replacement?: string
  /** The library that has them now. */
  library?: string
  /** This is true for what Tomcat 9 brings itself. */
  isInJavaxTomcat?: boolean
}

const JAXB = 'jakarta.xml.bind:jakarta.xml.bind-api 2.3 and org.glassfish.jaxb:jaxb-runtime 2.3'
const JAX_WS = 'com.sun.xml.ws:jaxws-rt 2.3'

const JDK_REMOVALS: JdkRemoval[] = [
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

/** The patterns of all of them, with no anchor. */
export const REMOVED_NAMES = JDK_REMOVALS.map(({ classes }) => classes.source.slice(1))

const ANY_REMOVED = new RegExp(`^(?:${REMOVED_NAMES.join('|')})`)

export const jdkRemovalOf = (name: string): JdkRemoval | undefined =>
  ANY_REMOVED.test(name) ? JDK_REMOVALS.find(({ classes }) => classes.test(name)) : undefined
