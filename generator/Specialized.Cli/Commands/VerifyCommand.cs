namespace Specialized.Cli;

internal sealed class VerifyCommand : VerdictCommand
{
    public VerifyCommand(Catalog catalog)
        : base("verify", "Decide a property: unsat if it holds, or sat with a counterexample.")
    {
        AddQuery();
        AddAnswerOptions();
        AddAlgorithms(catalog, "One of those that 'specialized algorithms' lists. Default: auto.");
    }

    public override int Run(Invocation call) =>
        Answer(call, call.Catalog.ChooseAlgorithm(call), (settings, start) => Query.Read(call, settings, isOnlyAboutProperty: true, start));
}
