using Specialized.Cli;

var terminal = Terminal.OfProcess();
using var interruption = new Interruption(terminal);
var status = Tool.Run(args, terminal, ProcessMemory.Limit, interruption.Token);
return interruption.Status ?? status;
