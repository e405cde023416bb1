# Writes survey.csv: what R's survey package makes of the rows and weights in survey-sample.csv.
# The pool is that of the stored fixtures, and the sample is that of selection.v1.bin.
# Run in this folder: Rscript survey.R
suppressMessages(library(survey))

i <- 0:299
pool <- data.frame(a = (i * 37) %% 101, b = 1000 + ((i * i) %% 53) / 4, kind = factor((i %% 7) %% 3))
pool$y <- pool$a / 2 - pool$b + 8 * (pool$kind == 0) + (i * 91) %% 17

chosen <- read.csv("survey-sample.csv")
drawn <- svydesign(ids = ~1, weights = chosen$weight, data = pool[chosen$row + 1, ])
calibrated <- calibrate(drawn, ~ a + b + kind, population = colSums(model.matrix(~ a + b + kind, pool)))

figures <- c(
  mean = unname(coef(svymean(~y, calibrated))),
  total = unname(coef(svytotal(~y, calibrated))),
  meanByWeights = unname(coef(svymean(~y, drawn))),
  totalByWeights = unname(coef(svytotal(~y, drawn))))
writeLines(sprintf("%s,%.17g", names(figures), figures), "survey.csv")
