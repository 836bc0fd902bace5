import { Flex, Typography } from '@strapi/design-system';
import { useState } from 'react';
import { useIntl } from 'react-intl';
import { useTheme } from 'styled-components';
import {
  CHART_SERIES,
  type AudienceOverview as Overview,
  type ChartSeries,
} from '../../../../shared/contracts/panel/audience';
import { CellLink } from '../../components/DataTable';
import { Columns, List, ListItem, Section, Stack } from '../../components/Layout';
import { Notice } from '../../components/Notice';
import { Select } from '../../components/Select';
import { Caption, Text } from '../../components/Text';
import { toPublicationOptions } from '../../components/publication-options';
import { useErrorMessage } from '../../hooks/requests';
import { paths } from '../../paths';
import { usePermission } from '../../permissions';
import { useTranslate } from '../../translations/messages';
import { useAudienceOverview, useAudienceStatus } from './api';

const PERIODS = [30, 90, 365];
const CHART = { width: 300, height: 80 };

/** This is the overview's section on the audience. */
export function AudienceOverview() {
  const t = useTranslate();
  const { data: status } = useAudienceStatus();
  const [chosen, setChosen] = useState<string>();
  const [days, setDays] = useState(30);
  const publication =
    status?.publications.find(({ key }) => key === chosen) ?? status?.publications[0];
  if (!status || !publication) return null;

  const actions = (
    <>
      {status.publications.length > 1 && (
        <Select
          label={t('publication')}
          isLabelHidden
          options={toPublicationOptions(status)}
          value={publication.key}
          onChange={setChosen}
        />
      )}
      <Select
        label={t('audience.period')}
        isLabelHidden
        options={PERIODS.map((count) => ({
          value: String(count),
          label: t('audience.days', { count }),
        }))}
        value={String(days)}
        onChange={(value) => setDays(Number(value))}
      />
    </>
  );
  return (
    <Section title={t('audience.title')} hint={status.incomplete ?? undefined} actions={actions}>
      <Figures publication={publication.key} days={days} />
    </Section>
  );
}

function Figures(query: { publication: string; days: number }) {
  const t = useTranslate();
  const formatError = useErrorMessage();
  const mayModerate = usePermission('moderate');
  const { data, error } = useAudienceOverview(query);
  if (!data)
    return error ? (
      <Notice level="error">{formatError(error)}</Notice>
    ) : (
      <Text isMuted>{t('loading')}</Text>
    );

  return (
    <>
      <Columns $gap={6}>
        {CHART_SERIES.map((series) => (
          <Chart key={series} series={series} overview={data} />
        ))}
      </Columns>
      {data.articles.length > 0 && (
        <>
          <Typography tag="h3" variant="sigma" textColor="neutral600" paddingTop={4}>
            {t('audience.top')}
          </Typography>
          <List>
            {data.articles.map(({ uri, title, url, ...counts }) => (
              <ListItem key={uri}>
                {mayModerate ? (
                  <Flex>
                    <CellLink to={paths.articleComments(uri)}>{title ?? url ?? uri}</CellLink>
                  </Flex>
                ) : (
                  <Text isBold>{title ?? url ?? uri}</Text>
                )}
                <Caption>{t('audience.counts', counts)}</Caption>
              </ListItem>
            ))}
          </List>
        </>
      )}
    </>
  );
}

/** Draws a running total. The axis starts at zero, and the numbers beside it say all that the line does. */
function Chart({
  series,
  overview: { days, counts, incomplete },
}: {
  series: ChartSeries;
  overview: Overview;
}) {
  const t = useTranslate();
  const intl = useIntl();
  const { colors } = useTheme();
  const values = days.map((day) => day[series]);
  const [first = 0, last = 0] = [values[0], values.at(-1)];
  const { width, height } = CHART;
  const points = values
    .map(
      (value, index) =>
        `${(index * width) / (values.length - 1)},${height - (value * height) / (last || 1)}`,
    )
    .join(' ');
  const [from = '', to = ''] = [days[0], days.at(-1)].map((day) =>
    intl.formatDate(day?.date, { dateStyle: 'medium', timeZone: 'UTC' }),
  );

  return (
    <Stack gap={1} role="group" aria-label={t(`count.${series}`)}>
      <Typography variant="sigma" textColor="neutral600">
        {t(`count.${series}`)}
      </Typography>
      <Flex gap={3} alignItems="baseline" wrap="wrap">
        <Typography variant="alpha">
          {t(incomplete.includes(series) ? 'count.atLeast' : 'number', { number: counts[series] })}
        </Typography>
        <Caption>{t('audience.gain', { count: last - first })}</Caption>
      </Flex>
      <svg
        role="img"
        aria-label={t('audience.chart', { first, last, from, to })}
        viewBox={`0 -2 ${width} ${height + 4}`}
        preserveAspectRatio="none"
        style={{ width: '100%', height: '8rem' }}
      >
        <polygon points={`0,${height} ${points} ${width},${height}`} fill={colors.primary100} />
        <polyline
          points={points}
          fill="none"
          stroke={colors.primary600}
          strokeWidth={2}
          vectorEffect="non-scaling-stroke"
        />
      </svg>
      <Flex justifyContent="space-between" aria-hidden>
        <Caption>{from}</Caption>
        <Caption>{to}</Caption>
      </Flex>
    </Stack>
  );
}
