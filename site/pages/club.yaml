# A page that improves itself. While `npm start` runs, try this in a second terminal:
#   npx edgeblocks simulate --rate monthly=0.5 --rate formal=0.05
#   npx edgeblocks experiments --improve
title: Tea club · Leaf & Kettle
description: One small tin a month, chosen by us.
data:
  headlines: { dataset: headlines }
blocks:
  # The headlines are English, so only those who read English take part.
  - type: experiment
    when: { language: en }
    properties:
      key: club-headline
      goal: join
      optimise: true
      variants:
        items: "{{ headlines }}"
        as: headline
        name: "{{ headline.id }}"
        children:
          - type: hero
            properties:
              title: "{{ headline.text }}"
              content: One small tin a month, chosen by us.
              media: [{ type: tea_tin, properties: { label: Tea club, colour: "#a4552b" } }]
              children: [{ type: button, properties: { label: Join the club, href: /welcome } }]
  - type: hero
    when: { language: { $ne: en } }
    properties:
      title: Tea club
      content: One small tin a month, chosen by us.
      media: [{ type: tea_tin, properties: { label: Tea club, colour: "#a4552b" } }]
      children: [{ type: button, properties: { label: Join the club, href: /welcome } }]
  - type: section
    properties:
      title: How it works
      children:
        - type: grid
          properties:
            children:
              - { type: card, properties: { title: We choose, content: The best leaf that we tasted this month. } }
              - { type: card, properties: { title: You brew, content: A card in the tin tells you how. } }
              - { type: card, properties: { title: No strings, content: Skip a month or leave whenever you like. } }
