import type { ReactNode } from 'react';
import { styled } from 'styled-components';

const Td = styled.td`
  vertical-align: middle;
  text-align: left;
`;

/**
 * A cell of a table. The design system's own takes its buttons out of the tab order, and its arrow
 * keys reach them only if no component stands between the table, its rows and their cells.
 */
export function Cell({ width, children }: { width?: string; children?: ReactNode }) {
  return (
    <Td role="gridcell" style={{ width }}>
      {children}
    </Td>
  );
}
