using Specialized.Cli;

using var interruption = new Interruption();
var status = Tool.Run(args, Terminal.OfProcess(), interruption.Token);
return interruption.Status ?? status;
