import { Navigate, Route, Routes } from 'react-router-dom';
import { OverviewPage } from './OverviewPage';

export default function App() {
  return (
    <Routes>
      <Route index element={<OverviewPage />} />
      <Route path="*" element={<Navigate to=".." replace />} />
    </Routes>
  );
}
