import { Earth } from '@strapi/icons';
import type { ComponentProps } from 'react';
import { styled } from 'styled-components';
import { useTranslate } from '../../translations/messages';
import { useWaitingCount } from './api';

/** Every page of the admin panel has the menu, so it asks seldom. */
const POLL_MS = 60_000;
const MAX_SHOWN = 99;

const Wrapper = styled.span`
  position: relative;
  display: inline-flex;
`;

const Count = styled.span`
  position: absolute;
  top: -0.8rem;
  left: 1.2rem;
  min-width: 1.6rem;
  padding: 0 0.4rem;
  border-radius: 0.8rem;
  background: ${({ theme }) => theme.colors.buttonPrimary600};
  color: ${({ theme }) => theme.colors.buttonNeutral0};
  font-size: 1rem;
  font-weight: 600;
  line-height: 1.6rem;
  text-align: center;
`;

/** Strapi takes a menu link's own count only once, at its start, so the icon carries ours. */
export function MenuIcon(props: ComponentProps<typeof Earth>) {
  const t = useTranslate();
  const count = useWaitingCount(POLL_MS);
  return (
    <Wrapper>
      <Earth {...props} />
      {count > 0 && (
        <Count title={t('inbox.waiting', { count })}>
          {count > MAX_SHOWN ? `${MAX_SHOWN}+` : count}
        </Count>
      )}
    </Wrapper>
  );
}
