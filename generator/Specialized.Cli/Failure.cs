namespace Specialized.Cli;

/// <summary>What an exception means to the user: one message and an exit status.</summary>
internal sealed record Failure(int Status, string Message)
{
    private const string DebugVariable = "SPECIALIZED_DEBUG";

    public static Failure Of(Exception error) => error switch
    {
        AggregateException { InnerException: { } inner } => Of(inner),
        InputException or UsageException or NotApplicableException => new(ExitStatus.BadInput, error.Message),
        UndecidedException => new(ExitStatus.NotShown, $"no answer: {error.Message}"),
        OperationCanceledException => new(ExitStatus.NotShown, "no answer: the time limit passed"),
        OutOfMemoryException => new(ExitStatus.InternalFailure, "it ran out of memory; --memory-limit sets how much it may use"),
        _ => new(ExitStatus.InternalFailure, $"internal failure: {Describe(error)}"),
    };

    private static string Describe(Exception error) => Environment.GetEnvironmentVariable(DebugVariable) is { Length: > 0 }
        ? error.ToString()
        : $"{error.GetType().Name}: {error.Message} (set {DebugVariable}=1 for details)";
}
