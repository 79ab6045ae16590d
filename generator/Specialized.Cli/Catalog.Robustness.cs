namespace Specialized.Cli;

internal sealed partial class Catalog
{
    partial void AddRobustnessCommand() => Commands.Add(new RobustnessCommand());
}
