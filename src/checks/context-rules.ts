export interface ElementRule {
  /** The class that Tomcat creates when className names none. */
  defaultClass?: string
  required?: string[]
  /** These are listed for an element that no class stands behind. `*` allows any other too. */
  attributes?: string[]
  children?: string[]
}

const CATALINA = 'org.apache.catalina'
const NAMING = ['name', 'type', 'description', 'lookupName']
const withClass: ElementRule = { required: ['className'] }

/** The elements of a context descriptor, after Tomcat's ContextRuleSet and NamingRuleSet. */
// prettier-ignore
export const ELEMENTS: Record<string, ElementRule> = {
  Context: {
    defaultClass: `${CATALINA}.core.StandardContext`,
    children: [
      'CookieProcessor', 'Ejb', 'Environment', 'JarScanner', 'Listener', 'Loader', 'LocalEjb', 'Manager', 'Parameter', 'Realm', 'Resource',
      'ResourceEnvRef', 'ResourceLink', 'Resources', 'ServiceRef', 'Transaction', 'Valve', 'WatchedResource', 'WrapperLifecycle', 'WrapperListener',
    ],
  },
  CacheStrategy: withClass,
  CookieProcessor: { defaultClass: 'org.apache.tomcat.util.http.Rfc6265CookieProcessor' },
  CredentialHandler: { ...withClass, children: ['CredentialHandler'] },
  Environment: { required: ['name', 'type'], attributes: [...NAMING, 'value', 'override'] },
  JarResources: withClass,
  JarScanFilter: { defaultClass: 'org.apache.tomcat.util.scan.StandardJarScanFilter' },
  JarScanner: { defaultClass: 'org.apache.tomcat.util.scan.StandardJarScanner', children: ['JarScanFilter'] },
  Listener: withClass,
  Loader: { defaultClass: `${CATALINA}.loader.WebappLoader` },
  Manager: { defaultClass: `${CATALINA}.session.StandardManager`, children: ['Store', 'SessionIdGenerator'] },
  Parameter: { required: ['name', 'value'], attributes: ['name', 'value', 'override', 'description'] },
  PostResources: withClass,
  PreResources: withClass,
  Realm: { ...withClass, children: ['Realm', 'CredentialHandler'] },
  Resource: { required: ['name', 'type'], attributes: [...NAMING, 'auth', 'scope', 'singleton', 'closeMethod', 'factory', '*'] },
  ResourceLink: { required: ['name', 'global'], attributes: [...NAMING, 'global', 'factory', '*'] },
  Resources: { defaultClass: `${CATALINA}.webresources.StandardRoot`, children: ['CacheStrategy', 'PreResources', 'JarResources', 'PostResources'] },
  SessionIdGenerator: { defaultClass: `${CATALINA}.util.StandardSessionIdGenerator` },
  Store: withClass,
  Valve: { ...withClass, children: ['init-param'] },
  WatchedResource: { attributes: [] },
}

/** What became of attributes that Tomcat no longer reads, by element. */
export const OBSOLETE: Record<string, Record<string, string>> = {
  Context: {
    antiJARLocking: 'remove it: Tomcat 8 dropped it (antiResourceLocking remains, for files that Windows locks)',
    allowLinking: 'move it to <Resources allowLinking="true"/>',
    cachingAllowed: 'move it to <Resources cachingAllowed="…"/>',
    cacheMaxSize: 'move it to <Resources cacheMaxSize="…"/>',
    cacheObjectMaxSize: 'move it to <Resources cacheObjectMaxSize="…"/>',
    cacheTTL: 'move it to <Resources cacheTtl="…"/>',
    aliases: 'use <PreResources> or <PostResources> inside <Resources>',
    processTlds: 'use <JarScanFilter tldSkip="…"/> inside <JarScanner>',
    debug: 'remove it: logging is set in logging.properties',
  },
  Resource: {
    maxActive: 'write maxTotal',
    maxWait: 'write maxWaitMillis',
    removeAbandoned: 'write removeAbandonedOnBorrow or removeAbandonedOnMaintenance',
  },
}

export const DBCP = 'org.apache.tomcat.dbcp.dbcp2.BasicDataSource'
export const JDBC_POOL = 'org.apache.tomcat.jdbc.pool.PoolProperties'
/** The pools' factories read these too, though no setter takes them as text. */
export const POOL_EXTRAS = ['connectionInitSqls', 'disconnectionSqlCodes', 'disconnectionIgnoreSqlCodes', 'object_name']
