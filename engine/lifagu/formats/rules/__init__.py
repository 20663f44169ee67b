"""The rule languages, Markov logic and BLOG, and what they share.

    text -> types, functions and rules -> a parfactor model
            `program`                     `compiling`

`editing` stands above both readers: it reads typed rules, and changes a type's size in their text.
"""
