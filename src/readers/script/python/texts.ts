import type { Functions } from '../evaluator/call';
import { itemsOf } from '../evaluator/expressions';
import { describe, known, listOf, text, type Value } from '../evaluator/values';
import { scriptError, spend, unsupported } from '../library/effort';

/** What `str` and an f-string make of text and of integers. */
export function written(value: Value): string {
  const given = known(value);
  if (given.kind === 'text') return (spend(given.value.length / 4), given.value);
  const isInteger =
    given.kind === 'tensor' && given.rank === 0 && given.type === 'int' && Number.isSafeInteger(given.re[0]);
  return isInteger ? String(given.re[0]) : unsupported(`${describe(given)} as text`);
}

/** `'x%d' % k`, for text and integers without a width. */
export function withPercentFields(template: string, given: Value): Value {
  const content = known(given);
  const values = content.kind === 'list' && content.form === 'tuple' ? [...content.items] : [given];
  spend(template.length / 4);
  const result = template.replace(/%(.?)/gs, (_, type: string) => {
    if (type === '%') return '%';
    const value = values.shift() ?? scriptError('the text has more fields than values');
    return type === 's' || (/^[di]$/.test(type) && known(value).kind === 'tensor')
      ? written(value)
      : unsupported('this field in a text');
  });
  return values.length === 0 ? text(result) : scriptError('the text has fewer fields than values');
}

export const TEXT_METHODS: Functions = {
  format: (call) => {
    let next = 0;
    const filled = call.text(0).replace(/\{\{|\}\}|\{([^{}]*)\}|[{}]/g, (whole, field: string | undefined) => {
      if (field === undefined) return whole.length === 2 ? whole[0] : scriptError('a brace in the text is not closed');
      if (!/^\w*$/.test(field)) unsupported('this field in a text');
      return written(/^\d*$/.test(field) ? call.raw(1 + (field ? Number(field) : next++)) : call.raw(-1, field));
    });
    call.ignoreRest();
    return text(filled);
  },
  join: (call) => {
    const parts = itemsOf(call.machine, call.raw(1), call.at).map(known);
    spend((parts.length * call.text(0).length) / 4);
    return text(
      parts
        .map((part) => (part.kind === 'text' ? written(part) : scriptError(`${describe(part)} is joined as text`)))
        .join(call.text(0)),
    );
  },
  split: (call) => {
    const [whole, separator] = [written(text(call.text(0))), call.has(1, 'sep') ? call.text(1, 'sep') : undefined];
    if (separator === '' || (!separator && /[^\t-\r -~]/.test(whole))) unsupported('this form of split');
    spend(whole.length);
    return listOf('list', (separator ? whole.split(separator) : whole.split(/\s+/).filter(Boolean)).map(text));
  },
};
