import { Secret } from './secret.js'

export interface ManagerAddress {
  /** The text API, with no credentials and no closing slash. */
  url: string
  username?: string
  password?: Secret
}

export function parseManagerAddresses(list: string): ManagerAddress[] {
  const addresses = list
    .split(',')
    .map((text) => text.trim())
    .filter(Boolean)
    .map(parseManagerAddress)
  if (addresses.length === 0) throw new Error('give at least one address')
  return [...new Map(addresses.map((address) => [address.url, address])).values()]
}

function parseManagerAddress(text: string): ManagerAddress {
  const url = /^https?:\/\//i.test(text) && URL.canParse(text) ? new URL(text) : undefined
  if (!url || (url.pathname + url.search + url.hash).includes('@')) {
    throw new Error('write an address like http://localhost:8080/manager/text, and set username and password apart')
  }
  const path = url.pathname.replace(/\/+$/, '').replace(/\/(html|text)(\/list)?(;.*)?$/, '/text')
  return {
    url: url.origin + (path || '/manager').replace(/\/manager$/, '$&/text'),
    ...(url.username && { username: decodeURIComponent(url.username) }),
    ...(url.password && { password: new Secret(decodeURIComponent(url.password)) }),
  }
}
