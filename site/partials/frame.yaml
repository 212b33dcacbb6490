- type: nav
  properties:
    logo: /icon.svg
    brand: { label: Leaf & Kettle, href: / }
    links:
      - { label: Teas, href: "/#teas" }
      - { label: Club, href: /club }
      - { label: Journal, href: /journal }
      - { label: Ask us, href: /ask }
      - { label: For you, href: /for-you }
    children: [{ type: languages }]
- type: outlet
- type: text
  properties: { content: "Leaf & Kettle is a made-up shop, built with edgeblocks.", tone: muted }
