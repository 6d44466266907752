/**
 * A queue that any member may leave at any time.
 * A Set would do, but V8 finds its first member by walking over all those that have been deleted.
 */
export class TaskQueue<Member extends { readonly hasLeft: boolean }> {
  private readonly members: (Member | undefined)[] = [];
  private head = 0;

  add(member: Member): void {
    this.members.push(member);
  }

  remove(member: Member): void {
    this.members.splice(this.members.indexOf(member), 1);
  }

  first(): Member | undefined {
    const { members } = this;
    while (members[this.head]?.hasLeft) members[this.head++] = undefined;
    if (2 * this.head > members.length) {
      members.splice(0, this.head);
      this.head = 0;
    }
    return members[this.head];
  }

  /** Whether anyone may be behind the first. */
  get hasOthers(): boolean {
    return this.members.length > this.head + 1;
  }

  /** The members from the first on, as long as they pass the test. */
  leading(test: (member: Member) => boolean): Member[] {
    const passed = [];
    for (let i = this.head; i < this.members.length; i++) {
      const member = this.members[i] as Member;
      if (member.hasLeft) continue;
      if (!test(member)) break;
      passed.push(member);
    }
    return passed;
  }
}
