Runners.Scoring.Print(args[0], args[1]);
