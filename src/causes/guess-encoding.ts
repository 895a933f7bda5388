import { decodeAs, utf16Of } from '../support/text.js'

/** How usual a character is in real text, from 0 to 1, by its bytes and those round it. */
type Scorer = (bytes: Buffer, at: number) => [length: number, score: number]

const within = (value: number | undefined, from: number, to: number): boolean =>
  value !== undefined && value >= from && value <= to
const isLetter = (byte = 0): boolean => within(byte | 0x20, 0x61, 0x7a)
const isHigh = (byte = 0): boolean => byte > 0x7f

/** Each of these encodings keeps its punctuation and its everyday characters in a few rows. */
const rows =
  (firstTrail: number, ...usual: [from: number, to: number, score: number][]): Scorer =>
  (bytes, at) => [
    2,
    within(bytes[at + 1], firstTrail, 0xfe)
      ? (usual.find(([from, to]) => within(bytes[at], from, to))?.[2] ?? 0.1)
      : 0.1,
  ]

const shiftJis = rows(0x40, [0x81, 0x83, 1], [0x88, 0x98, 0.9])
const hangul = rows(0xa1, [0xa1, 0xa3, 0.8], [0xb0, 0xc8, 0.7])
// Korean and Chinese share their rows, so the commonest syllables must tell them apart.
const COMMON_SYLLABLES =
  '이다는의에을를하가고지한로기서사은도리자정수시대인어일스있으나해적보부아전상그들제니합습입요용세력회원록번호문성계주안녕'

const SCORERS: [java: string, label: string, scorer: Scorer][] = [
  ['Shift_JIS', 'shift_jis', (bytes, at) => (within(bytes[at], 0xa1, 0xdf) ? [1, 0.2] : shiftJis(bytes, at))],
  ['GBK', 'gbk', rows(0xa1, [0xa1, 0xa1, 0.8], [0xa3, 0xa3, 0.8], [0xb0, 0xd7, 0.8])],
  ['EUC-JP', 'euc-jp', rows(0xa1, [0xa1, 0xa3, 0.8], [0xa4, 0xa5, 1], [0xb0, 0xcf, 0.7])],
  ['Big5', 'big5', rows(0x40, [0xa1, 0xa1, 0.8], [0xa4, 0xc6, 0.75])],
  [
    'EUC-KR',
    'euc-kr',
    (bytes, at) =>
      COMMON_SYLLABLES.includes(decodeAs(bytes.subarray(at, at + 2), 'euc-kr') ?? '?') ? [2, 1] : hangul(bytes, at),
  ],
  // An accented letter stands among plain ones, a Cyrillic one among its like.
  [
    'windows-1252',
    'latin1',
    (bytes, at) => {
      const neighbours = [bytes[at - 1], bytes[at + 1]]
      return [1, !neighbours.some(isHigh) || (within(bytes[at], 0xc0, 0xff) && neighbours.some(isLetter)) ? 0.85 : 0.2]
    },
  ],
  [
    'windows-1251',
    'windows-1251',
    (bytes, at) => {
      if (!within(bytes[at], 0xc0, 0xff) || [bytes[at - 1], bytes[at + 1]].some(isLetter)) return [1, 0.1]
      return [1, within(bytes[at], 0xe0, 0xff) ? 0.8 : 0.5]
    },
  ],
]

/** Gives the encoding that these files are most likely in, by Java's name for it. */
export function guessEncoding(files: Buffer[]): string {
  if (files.every((bytes) => utf16Of(bytes))) return 'UTF-16'
  if (files.every((bytes) => decodeAs(bytes, 'utf-8') !== undefined)) return 'UTF-8'
  const all = Buffer.concat(files.flatMap((bytes) => [bytes, Buffer.from('\n')]))
  const scores = SCORERS.map(([name, label, scorer]) => {
    const readable = files.filter((bytes) => decodeAs(bytes, label) !== undefined).length / files.length
    return [name, readable * averageOf(all, scorer)] as const
  })
  const best = scores.reduce((a, b) => (b[1] > a[1] ? b : a))[0]
  // Windows added circled numbers and more kanji, which Java's Shift_JIS refuses.
  return best === 'Shift_JIS' &&
    /[\u2116\u2160-\u217f\u2460-\u2473\u3231-\u33cd\ufa0e-\ufa2d髙]/.test(decodeAs(all, 'shift_jis') ?? '')
    ? 'windows-31j'
    : best
}

function averageOf(bytes: Buffer, scorer: Scorer): number {
  let [total, characters] = [0, 0]
  for (let at = 0; at < bytes.length && characters < 20_000; at++) {
    if (!isHigh(bytes[at])) continue
    const [length, score] = scorer(bytes, at)
    at += length - 1
    total += score
    characters++
  }
  return total / Math.max(characters, 1)
}
