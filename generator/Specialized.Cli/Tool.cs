using System.CommandLine;
using System.CommandLine.Help;
using System.Reflection;

namespace Specialized.Cli;

/// <summary>Parses a command line, runs its command, and turns whatever goes wrong into one message and an exit status.</summary>
internal static class Tool
{
    public const string Name = "Specialized";

    public static string Version => typeof(Tool).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;

    public static int Run(string[] arguments, Terminal terminal, CancellationToken cancellation) =>
        Run(arguments, terminal, limitMemory: _ => { }, cancellation);

    /// <summary>The same for a caller that owns its process, and can hold all of it to --memory-limit.</summary>
    public static int Run(string[] arguments, Terminal terminal, Action<long?> limitMemory, CancellationToken cancellation)
    {
        try
        {
            var status = Dispatch(arguments, terminal, limitMemory, cancellation);
            terminal.Out.Flush();
            return cancellation.IsCancellationRequested ? ExitStatus.Interrupted : status;
        }
        catch (Exception) when (cancellation.IsCancellationRequested)
        {
            terminal.Say("specialized: interrupted");
            return ExitStatus.Interrupted;
        }
        catch (Exception error)
        {
            var failure = Failure.Of(error);
            terminal.Say($"specialized: {failure.Message}");
            return failure.Status;
        }
    }

    private static int Dispatch(string[] arguments, Terminal terminal, Action<long?> limitMemory, CancellationToken cancellation)
    {
        if (arguments is ["--name"] or ["--version"])
        {
            terminal.Out.WriteLine(arguments[0] == "--name" ? Name : Version);
            return ExitStatus.Success;
        }

        var catalog = new Catalog();
        var root = new Command("specialized", "Compiles a neural network into a verifier, and decides VNN-LIB properties of it.")
        {
            new HelpOption(),
            new Option<bool>("--name") { Description = "Show the solver's name." },
            new Option<bool>("--version") { Description = "Show the version." },
        };
        foreach (var command in catalog.Commands)
        {
            root.Add(command);
        }

        var parsed = root.Parse(arguments is [] ? ["--help"] : arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Action is HelpAction)
        {
            Help.Write(parsed, arguments is [] ? terminal.Error : terminal.Out);
            return arguments is [] ? ExitStatus.BadInput : ExitStatus.Success;
        }

        if (parsed.CommandResult.Command is not ToolCommand chosen)
        {
            throw new UsageException(
                $"{InputFile.Quote(arguments[0])} is not a command; choose from {Words.List(catalog.Commands.Select(each => each.Name))}");
        }

        var call = new Invocation(parsed, catalog, terminal, cancellation);
        limitMemory(Settings.MemoryLimitOf(call));
        return chosen.Run(call);
    }
}
