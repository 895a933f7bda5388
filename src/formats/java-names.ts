export const dotted = (name: string): string => name.replaceAll('/', '.')

export const slashed = (name: string): string => name.replaceAll('.', '/')

export const packageOf = (className: string): string => className.slice(0, Math.max(0, className.lastIndexOf('.')))

export const folderOf = (name: string): string => name.slice(0, Math.max(0, name.lastIndexOf('/')))

export const nameOfMember = (member: string): string => member.replace(/[(:].*/, '')

export const parameterTypesOf = (method: string): string[] =>
  /\((.*)\)/.exec(method)?.[1]?.match(/\[*(L[^;]+;|\w)/g) ?? []

export const classesInDescriptor = (descriptor: string): string[] =>
  Array.from(descriptor.matchAll(/L([^;]+);/g), ([, name = '']) => name)

export const simpleName = (className: string): string => className.replace(/.*[.$]/, '')
