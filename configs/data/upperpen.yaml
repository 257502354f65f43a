# UpperPen, Santa Clara County, California: a stream of the papers.
defaults: [_shared, _santa_clara, _self_]

name: upperpen
stream: UpperPen # the stream's name in the authors' archive
