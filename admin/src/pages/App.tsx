import { Layouts, Page } from '@strapi/strapi/admin';
import { Navigate, Outlet, Route, Routes } from 'react-router-dom';
import { Confirmations } from '../components/Confirmation';
import { Verifications } from '../components/VerifyButton';
import { HOME, paths } from '../paths';
import {
  AllowedContext,
  MAY_ENTER,
  MAY_REVIEW,
  MAY_SCHEDULE,
  useAllowed,
  useMay,
  useMayOnWebhooks,
} from '../permissions';
import { BackfillPage } from './backfill/BackfillPage';
import { ConnectionPage } from './connection/ConnectionPage';
import { ContributorsPage } from './contributors/ContributorsPage';
import { FeaturesPage } from './FeaturesPage';
import { InboxPage } from './inbox/InboxPage';
import { MapperRecordsPage } from './mappers/MapperRecordsPage';
import { MappersPage } from './mappers/MappersPage';
import { MappingPage } from './mappings/MappingPage';
import { MappingsPage } from './mappings/MappingsPage';
import { NewMappingPage } from './mappings/NewMappingPage';
import { PhoneNavigation, SideNavigation } from './Navigation';
import { OverviewPage } from './overview/OverviewPage';
import { PublicationPage } from './publications/PublicationPage';
import { PublicationsPage } from './publications/PublicationsPage';
import { RecordsPage } from './records/RecordsPage';
import { ReviewPage } from './review/ReviewPage';
import { SchedulePage } from './schedule/SchedulePage';
import { WebhooksPage } from './webhooks/WebhooksPage';

export default function App() {
  const allowed = useAllowed();
  if (!allowed) return <Page.Loading />;
  return (
    <AllowedContext.Provider value={allowed}>
      <Pages />
    </AllowedContext.Provider>
  );
}

function Pages() {
  const mayRead = useMay('read');
  const mayReadWebhooks = useMayOnWebhooks('read');
  const elsewhere = useMay('review') ? paths.inbox : paths.schedule;
  return (
    <Page.Protect permissions={MAY_ENTER}>
      <Confirmations>
        <Verifications>
          <Layouts.Root sideNav={<SideNavigation />}>
            <PhoneNavigation />
            <Routes>
              <Route element={mayRead ? <Outlet /> : <Navigate to={elsewhere} replace />}>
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
                  <Page.Protect permissions={MAY_REVIEW}>
                    <Outlet />
                  </Page.Protect>
                }
              >
                <Route path="inbox" element={<InboxPage />} />
                <Route path="inbox/review" element={<ReviewPage />} />
                <Route path="contributors/new?" element={<ContributorsPage />} />
              </Route>
              <Route
                path="schedule/recurring?"
                element={
                  <Page.Protect permissions={MAY_SCHEDULE}>
                    <SchedulePage />
                  </Page.Protect>
                }
              />
              <Route path="*" element={<Navigate to={HOME} replace />} />
            </Routes>
          </Layouts.Root>
        </Verifications>
      </Confirmations>
    </Page.Protect>
  );
}
