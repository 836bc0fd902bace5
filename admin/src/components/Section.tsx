import { Box, Flex, Typography } from '@strapi/design-system';
import { useId, type ReactNode } from 'react';

export function Section({ title, children }: { title: string; children: ReactNode }) {
  const id = useId();
  return (
    <Flex tag="section" aria-labelledby={id} direction="column" alignItems="stretch" gap={3}>
      <Typography id={id} tag="h2" variant="delta">
        {title}
      </Typography>
      {children}
    </Flex>
  );
}

export function Panel({ children }: { children: ReactNode }) {
  return (
    <Box background="neutral0" shadow="tableShadow" padding={6} hasRadius width="100%">
      {children}
    </Box>
  );
}
