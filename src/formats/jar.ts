export const MANIFEST = 'META-INF/MANIFEST.MF'

export const SIGNATURE = /^META-INF\/([^/]+\.(SF|RSA|DSA|EC)|SIG-[^/]+)$/i

export const isSignature = (name: string): boolean => SIGNATURE.test(name)
