title: Welcome to the club · Leaf & Kettle
description: Thank you for joining.
noindex: true
blocks:
  # Counts for the headline that this visitor saw on /club.
  - { type: goal, properties: { name: join } }
  - type: hero
    properties:
      title: Welcome to the club
      content: Thank you for joining. If this shop were real, your first tin would be on its way.
      children: [{ type: button, properties: { label: Back to the shop, href: / } }]
