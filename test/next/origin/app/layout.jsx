import Link from 'next/link'
import './site.css'

export const metadata = { title: 'Shop', icons: 'data:,' }

export default function Layout({ children }) {
  return (
    <html lang="en">
      <body>
        <nav>
          <Link href="/">Home</Link> <Link href="/pricing">Pricing</Link> <Link href="/isolated">Isolated</Link>
        </nav>
        {children}
        <script src="/_embed.js" async />
      </body>
    </html>
  )
}
