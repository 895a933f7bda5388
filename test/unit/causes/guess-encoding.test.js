import iconv from 'iconv-lite'
import { expect, test } from 'vitest'
import { guessEncoding } from '../../../src/causes/guess-encoding.js'

test.each([
  ['Shift_JIS', '注文の合計金額を計算する。'],
  ['EUC-JP', '注文の合計金額を計算する。'],
  ['GBK', '计算订单的总金额，用户登录失败'],
  ['Big5', '計算訂單的總金額，使用者登入失敗'],
  ['EUC-KR', '주문의 합계 금액을 계산한다'],
  ['windows-1251', 'Вычисляет общую сумму заказа'],
  ['windows-1252', 'Größe der Bestellung ändern, número de artículos'],
])('text in %s is recognised', (encoding, text) => {
  const bytes = iconv.encode(`class A { /* ${text} */ }`, encoding)
  expect(iconv.decode(bytes, guessEncoding([bytes]))).toContain(text)
})
