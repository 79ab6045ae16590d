using Specialized.Survey;

return Chapter.Run(args, Terminal.OfProcess());
