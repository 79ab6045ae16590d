namespace Specialized.Cli;

internal static class ExitStatus
{
    public const int Success = 0;

    /// <summary>
    /// With --require-holds, a verdict other than unsat; from a command that gives no verdict, a limit reached
    /// before the answer.
    /// </summary>
    public const int NotShown = 1;

    public const int BadInput = 2;
    public const int InternalFailure = 3;
    public const int Interrupted = 130;
    public const int Terminated = 143;
}
