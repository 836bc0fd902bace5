import { Box, Button, Flex, IconButton, TextInput } from '@strapi/design-system';
import { Plus, Trash } from '@strapi/icons';
import { useField } from '@strapi/strapi/admin';
import isPlainObject from 'lodash/isPlainObject';
import type { FieldChoice } from '../../../../../shared/contracts/panel/settings';
import { toFilters, toRules, type FilterRule } from '../../../../../shared/filter-rules';
import { Notice } from '../../../components/Notice';
import { Select } from '../../../components/Select';
import { TextField, useInput } from '../../../components/form/fields';
import { useTranslate } from '../../../translations/messages';
import { parseJsonOrKeep } from './values';

interface FilterFieldsProps {
  /** The setting's path, under which the form has its JSON, and the server reports its errors. */
  name: string;
  rulesName: string;
  label: string;
  choices: FieldChoice[];
}

/** Edits simple filters as rows of rules, and any other filter as JSON. */
export function FilterFields({ name, rulesName, label, choices }: FilterFieldsProps) {
  const t = useTranslate();
  const { value: rules, disabled, set } = useInput<FilterRule[] | null>(rulesName);
  const json = useInput<string>(name);
  const { error } = useField(name);

  if (!rules) {
    const asRules = parseRules(json.value);
    return (
      <>
        <TextField name={name} label={label} hint={t('filters.hint')} isLong />
        {!disabled && asRules && (
          <Box>
            <Button variant="tertiary" onClick={() => set(asRules)}>
              {t('filters.asRules')}
            </Button>
          </Box>
        )}
      </>
    );
  }

  const first = choices.find(({ type }) => type === 'boolean') ?? choices[0];
  function editAsJson() {
    json.set(JSON.stringify(toFilters(rules ?? []), null, 2) ?? '');
    set(null);
  }
  return (
    <>
      {rules.map((rule, index) => (
        <RuleRow
          key={index}
          {...{ rule, choices, disabled }}
          onChange={(...next) => set(rules.toSpliced(index, 1, ...next))}
        />
      ))}
      {error && <Notice level="error">{t('field.error', { label, error })}</Notice>}
      {!disabled && (
        <Flex gap={2}>
          {first && (
            <Button
              variant="secondary"
              startIcon={<Plus />}
              onClick={() => set([...rules, createRule(first)])}
            >
              {t('filters.add')}
            </Button>
          )}
          <Button variant="tertiary" onClick={editAsJson}>
            {t('filters.asJson')}
          </Button>
        </Flex>
      )}
    </>
  );
}

interface RuleRowProps {
  rule: FilterRule;
  choices: FieldChoice[];
  disabled: boolean;
  /** Calling this with no rule removes the row. */
  onChange: (...rules: FilterRule[]) => void;
}

function RuleRow({ rule, choices, disabled, onChange }: RuleRowProps) {
  const t = useTranslate();
  const choice = choices.find(({ path }) => path === rule.field);
  const isBoolean = choice?.type === 'boolean';
  const values = isBoolean ? ['true', 'false'] : choice?.values;
  const select = { isLabelHidden: true, disabled };

  return (
    <Flex gap={2} wrap="wrap">
      <Box flex="2 1 12rem" minWidth={0}>
        <Select
          {...select}
          label={t('filters.field')}
          options={choices.map(({ path }) => ({ value: path, label: path }))}
          value={rule.field}
          onChange={(field) =>
            onChange(...choices.filter(({ path }) => path === field).map(createRule))
          }
        />
      </Box>
      <Select
        {...select}
        label={t('filters.test')}
        options={(['is', 'isNot'] as const).map((value) => ({
          value,
          label: t(`filters.${value}`),
        }))}
        value={rule.isNegated ? 'isNot' : 'is'}
        onChange={(test) => onChange({ ...rule, isNegated: test === 'isNot' })}
      />
      <Box flex="1 1 8rem" minWidth={0}>
        {values ? (
          <Select
            {...select}
            label={t('filters.value')}
            options={values.map((value) => ({ value, label: value }))}
            value={String(rule.value)}
            onChange={(value = '') =>
              onChange({ ...rule, value: isBoolean ? value === 'true' : value })
            }
          />
        ) : (
          <TextInput
            size="S"
            aria-label={t('filters.value')}
            disabled={disabled}
            value={String(rule.value)}
            onChange={({ target }) => onChange({ ...rule, value: target.value })}
            onBlur={({ target }) =>
              target.value !== target.value.trim() &&
              onChange({ ...rule, value: target.value.trim() })
            }
          />
        )}
      </Box>
      {!disabled && (
        <IconButton label={t('filters.remove')} variant="ghost" onClick={() => onChange()}>
          <Trash />
        </IconButton>
      )}
    </Flex>
  );
}

function createRule({ path, type, values }: FieldChoice): FilterRule {
  const value = type === 'boolean' ? true : type === 'integer' ? 0 : (values?.[0] ?? '');
  return { field: path, isNegated: false, value };
}

/** Returns undefined if the JSON filter cannot be expressed as rules. */
function parseRules(json = ''): FilterRule[] | undefined {
  const filters = parseJsonOrKeep(json);
  if (!json.trim()) return [];
  return isPlainObject(filters) ? toRules(filters as Record<string, unknown>) : undefined;
}
