export * from '../../shared/client';
