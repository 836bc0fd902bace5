import { Layouts, Page } from '@strapi/strapi/admin';
import { Navigate, Outlet, Route, Routes } from 'react-router-dom';
import { ConfirmProvider } from './components/ConfirmDialog';
import { FeaturesPage, MobileNavigation, SideNavigation } from './core/Navigation';
import { ConnectionPage } from './core/accounts/ConnectionPage';
import { BackfillPage } from './core/operations/BackfillPage';
import { OverviewPage } from './core/overview/OverviewPage';
import { PublicationPage } from './core/publications/PublicationPage';
import { PublicationsPage } from './core/publications/PublicationsPage';
import { CommentsPage } from './features/audience/CommentsPage';
import { SubscribersPage } from './features/audience/SubscribersPage';
import { RecordsPage } from './features/documents/RecordsPage';
import { SiteCheckProvider } from './features/documents/SiteCheck';
import { WebhooksPage } from './features/documents/WebhooksPage';
import { MappingPage, NewMappingPage } from './features/documents/mappings/MappingPage';
import { MappingsPage } from './features/documents/mappings/MappingsPage';
import { ContributorsPage } from './features/editorial/ContributorsPage';
import { InboxPage } from './features/editorial/InboxPage';
import { ReviewPage } from './features/editorial/ReviewPage';
import { MapperRecordsPage } from './features/mappers/MapperRecordsPage';
import { MappersPage } from './features/mappers/MappersPage';
import { SchedulePage } from './features/schedule/SchedulePage';
import { HOME, paths } from './paths';
import {
  ACCESS_PERMISSIONS,
  MODERATE_PERMISSIONS,
  PermissionsContext,
  REVIEW_PERMISSIONS,
  SCHEDULE_PERMISSIONS,
  useCheckedPermissions,
  usePermission,
  useWebhookPermission,
} from './permissions';

export default function App() {
  const permissions = useCheckedPermissions();
  if (!permissions) return <Page.Loading />;
  return (
    <PermissionsContext.Provider value={permissions}>
      <Pages />
    </PermissionsContext.Provider>
  );
}

function Pages() {
  const mayRead = usePermission('read');
  const mayReadWebhooks = useWebhookPermission('read');
  const [mayReview, mayModerate] = [usePermission('review'), usePermission('moderate')];
  const fallbackPath = mayReview ? paths.inbox : mayModerate ? paths.comments : paths.schedule;
  return (
    <Page.Protect permissions={ACCESS_PERMISSIONS}>
      <ConfirmProvider>
        <SiteCheckProvider>
          <Layouts.Root sideNav={<SideNavigation />}>
            <MobileNavigation />
            <Routes>
              <Route element={mayRead ? <Outlet /> : <Navigate to={fallbackPath} replace />}>
                <Route index element={<OverviewPage />} />
                <Route path="connection/:name?" element={<ConnectionPage />} />
                <Route path="publications" element={<PublicationsPage />} />
                <Route path="publications/:key" element={<PublicationPage />} />
                <Route path="mappings" element={<MappingsPage />} />
                <Route path="mappings/new" element={<NewMappingPage />} />
                <Route path="mappings/:key/:contentType" element={<MappingPage />} />
                <Route
                  path="webhooks"
                  element={mayReadWebhooks ? <WebhooksPage /> : <Page.NoPermissions />}
                />
                <Route path="records" element={<RecordsPage />} />
                <Route path="mappers" element={<MappersPage />} />
                <Route path="mappers/:key/sent" element={<MapperRecordsPage direction="sent" />} />
                <Route
                  path="mappers/:key/received"
                  element={<MapperRecordsPage direction="received" />}
                />
                <Route path="backfill" element={<BackfillPage />} />
                <Route path="features" element={<FeaturesPage />} />
              </Route>
              <Route
                element={
                  <Page.Protect permissions={REVIEW_PERMISSIONS}>
                    <Outlet />
                  </Page.Protect>
                }
              >
                <Route path="inbox" element={<InboxPage />} />
                <Route path="inbox/review" element={<ReviewPage />} />
                <Route path="contributors/new?" element={<ContributorsPage />} />
              </Route>
              <Route
                element={
                  <Page.Protect permissions={MODERATE_PERMISSIONS}>
                    <Outlet />
                  </Page.Protect>
                }
              >
                <Route path="comments" element={<CommentsPage />} />
                <Route path="subscribers" element={<SubscribersPage />} />
              </Route>
              <Route
                path="schedule/recurring?"
                element={
                  <Page.Protect permissions={SCHEDULE_PERMISSIONS}>
                    <SchedulePage />
                  </Page.Protect>
                }
              />
              <Route path="*" element={<Navigate to={HOME} replace />} />
            </Routes>
          </Layouts.Root>
        </SiteCheckProvider>
      </ConfirmProvider>
    </Page.Protect>
  );
}
